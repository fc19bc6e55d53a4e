"""Where samples are solved. These settings belong to the computer, never to a project."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QFormLayout, QLineEdit, QWidget

from app import settings
from app.widgets.basics import Banner, Choice, button, column, framed, label, row
from solver.execution.processes import available_cores

_FILES = {
    "authority": "Authority's certificate",
    "certificate": "This computer's certificate",
    "key": "Its private key",
}
_TRUST = (
    "A cluster runs whatever its clients send it, and its clients trust its answers. "
    "Use one only on a trusted network, and with TLS."
)


class Preferences(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Preferences")
        stored, cores = settings.settings(), available_cores()
        self.workers = Choice()
        counts = {None: f"One for each core ({cores})"} | {count: str(count) for count in range(1, cores + 1)}
        self.workers.offer(counts, settings.machines().workers)
        self.workers.setToolTip("Fewer leave cores free for other work. The answer is the same.")
        self.uses_cluster = QCheckBox("Solve frames on a Dask cluster")
        self.uses_cluster.setToolTip("Shares the samples among other computers of the office.")
        self.fields = {key: QLineEdit(str(stored.value(f"cluster/{key}", ""))) for key in ("address", *_FILES)}
        self.fields["address"].setPlaceholderText("tls://computer:8786")
        for field in self.fields.values():
            field.setToolTip("Whoever set up the cluster gives you this.")
        form = QFormLayout()
        form.setContentsMargins(20, 0, 0, 0)
        form.addRow("Scheduler's address", self.fields["address"])
        for key, title in _FILES.items():
            self.fields[key].setPlaceholderText("for TLS")
            form.addRow(title, row(self.fields[key], button("Browse…", partial(self._browse, key))))
        details = framed(form)
        details.setEnabled(False)
        self.uses_cluster.toggled.connect(details.setEnabled)
        self.uses_cluster.setChecked(settings.machines().cluster is not None)
        self.banner = Banner()
        done = button("OK", self._save, role="primary")
        done.setDefault(True)
        local = row(label("Worker processes on this computer"), self.workers, grow=self.workers)
        parts = (self.banner, local, self.uses_cluster, details, label(_TRUST, "muted", wrap=True), None)
        self.setLayout(column(*parts, row(None, done, button("Cancel", self.reject)), margin=16, spacing=12))
        self.resize(620, 340)

    def _browse(self, key: str) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, _FILES[key], self.fields[key].text(), "PEM files (*.pem *.crt *.key);;All files (*)"
        )
        if name:
            self.fields[key].setText(name)

    def _save(self) -> None:
        if self.uses_cluster.isChecked() and not self.fields["address"].text().strip():
            self.banner.tell("The scheduler's address is missing. Type it, or switch the cluster off.")
            return
        stored = settings.settings()
        stored.setValue("workers", str(self.workers.value or ""))
        stored.setValue("cluster/used", "yes" if self.uses_cluster.isChecked() else "no")
        for key, field in self.fields.items():
            stored.setValue(f"cluster/{key}", field.text().strip())
        self.accept()
