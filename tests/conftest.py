import os

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def awkward_folder(tmp_path):
    folder = tmp_path / "Zoë Ölçer" / "OneDrive - Büro" / "结构 1"
    folder.mkdir(parents=True)
    return folder
