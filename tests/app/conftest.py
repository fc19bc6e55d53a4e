import pytest

from app import settings
from app.application import prepare
from app.window import MainWindow
from tests.app.user import User


@pytest.fixture(autouse=True)
def user_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "user_folder", lambda: tmp_path / "user")


@pytest.fixture(scope="session")
def prepared(qapp):
    prepare(qapp)


@pytest.fixture
def start(qtbot, prepared):
    """Opens a window, and gives a user to work it."""
    windows = []

    def start():
        window = MainWindow()
        windows.append(window)
        window.resize(1366, 740)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return User(qtbot, window)

    yield start
    for window in windows:
        window.runner.stop()
        window.document.at_means.stop()
        window.autosave.discard()
        window.hide()
        window.deleteLater()


@pytest.fixture
def user(start):
    return start()
