"""Works the window with the mouse and the keyboard only."""

from contextlib import contextmanager

import pypdfium2
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QLineEdit, QTabBar, QWidget

from app.document import Place
from app.views.scene.canvas import Canvas

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.document = window.document
        self.actions = []  # each click, and each field that is typed or chosen

    @property
    def project(self):
        return self.document.project

    @property
    def page(self):
        return self.window.workspace.page

    @property
    def _top(self):
        return QApplication.activeModalWidget() or self.window

    def seen(self, kind):
        QApplication.processEvents()
        return [widget for widget in self._top.findChildren(kind) if widget.isVisible()]

    def sees(self, words):
        legends = (canvas.accessibleDescription() for canvas in self.seen(Canvas))
        return any(words in text for text in (*(label.text() for label in self.seen(QLabel)), *legends))

    def click(self, text):
        buttons = self.seen(QAbstractButton)
        (button,) = [it for it in buttons if text in (it.text().replace("&", ""), it.accessibleName())]
        assert button.isEnabled()
        self.actions.append(text)
        QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))

    def press(self, keys):
        self.qtbot.waitUntil(lambda: self._top.activateWindow() or self._top.isActiveWindow())
        QTest.keySequence(QApplication.focusWidget() or self._top, QKeySequence(keys))
        QApplication.processEvents()

    def go(self, *place):
        self.actions.append(place)
        tree = self.window.workspace.tree
        QApplication.processEvents()
        tree.scrollToItem(tree.items_by_place[Place(*place)])
        QTest.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(tree.items_by_place[Place(*place)]).center())
        return self.page

    def tab(self, title):
        self.actions.append(title)
        ((bar, index),) = [
            (bar, index)
            for bar in self.seen(QTabBar)
            for index in range(bar.count())
            if bar.tabText(index) == title and bar.isTabVisible(index)
        ]
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())

    def view(self, title):
        """Of a result; waits for it."""
        titles, sheet = self.page.views.titles, self.page.views.sheet
        (item,) = titles.findItems(title, Qt.MatchFlag.MatchExactly)
        titles.scrollToItem(item)
        QTest.mouseClick(titles.viewport(), LEFT, pos=titles.visualItemRect(item).center())
        self.qtbot.waitUntil(lambda: not sheet.background.is_busy, timeout=60_000)
        return sheet

    def views(self):
        titles = self.page.views.titles
        return [titles.item(row).text() for row in range(titles.count())]

    def add_analysis(self, title):
        menu = self.go("analyses").methods
        self.click("Add an analysis")
        (action,) = [it for it in menu.actions() if it.text() == title]
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())

    def field(self, name):
        (field,) = [widget for widget in self.seen(QWidget) if widget.objectName() == name]
        return field

    def type(self, field, text, enter=True):
        self.actions.append(text)
        field = self.field(field) if isinstance(field, str) else field
        self.window.activateWindow() if self._top is self.window else self._top.activateWindow()
        field.setFocus()
        self.press("Ctrl+A")
        QTest.keyClick(field, Qt.Key.Key_Backspace)
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
        QApplication.processEvents()

    def choose(self, box, text):
        box = self.field(box) if isinstance(box, str) else box
        assert box.findText(text) >= 0
        self.actions.append(text)
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        QApplication.processEvents()

    def cell(self, grid, row, title):
        grid = self.field(grid) if isinstance(grid, str) else grid
        model = grid.model()
        titles = [model.headerData(column, Qt.Orientation.Horizontal) for column in range(model.columnCount())]
        return grid, model.index(row, titles.index(title))

    def select(self, *cell):
        grid, index = self.cell(*cell)
        grid.scrollTo(index)
        if grid.currentIndex() != index or not grid.hasFocus():
            grid.clearSelection()
            QTest.mouseClick(grid.viewport(), LEFT, pos=grid.visualRect(index).center())
        return grid

    def enter(self, grid, row, title, text):
        grid = self.select(grid, row, title)
        self.press("F2")
        editor = grid.indexWidget(grid.currentIndex())
        if isinstance(editor, QComboBox) and not editor.isEditable():
            self.choose(editor, text)
            self.press("Esc")
        else:
            self.type(editor, text)

    def read(self, *cell):
        return self.cell(*cell)[1].data()

    def paste(self, text):
        QGuiApplication.clipboard().setText(text)
        self.click("Paste rows")

    def drag(self, widget, start, end, button=LEFT, modifier=Qt.KeyboardModifier.NoModifier):
        self.actions.append((start, end))
        QTest.mousePress(widget, button, modifier, start)
        for point in ((start + end) / 2, end):
            place = QPointF(point)
            event = QMouseEvent(QEvent.Type.MouseMove, place, place, Qt.MouseButton.NoButton, button, modifier)
            QApplication.sendEvent(widget, event)
        QTest.mouseRelease(widget, button, modifier, end)
        QApplication.processEvents()

    def run(self):
        with self.qtbot.waitSignal(self.window.runner.stopped, timeout=300_000):
            self.click("Run")
        return self.document.result(self.document.place.analysis)

    @contextmanager
    def answering(self, *answers):
        """Each answer is called while the next modal dialog is open."""
        waiting, errors, timer = list(answers), [], QTimer()

        def answer():
            if dialog := QApplication.activeModalWidget():
                try:
                    waiting.pop(0)(dialog)
                except Exception as error:
                    errors.append(error)
                    dialog.reject()

        timer.timeout.connect(answer)
        timer.start(20)
        try:
            yield
        finally:
            timer.stop()
        if errors:
            raise errors[0]
        assert not waiting

    def pdf_report(self, path, saying=""):
        """Writes it, and gives its text."""
        with self.answering(self.with_file(path), self.with_button("Close", saying)):
            self.click("PDF report…")
            self.qtbot.waitUntil(lambda: not self.window.reporter.background.is_busy, timeout=300_000)
        return " ".join(" ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(path)).split())

    def with_button(self, text, saying=""):
        def answer(dialog):
            assert self.sees(saying)
            self.click(text)

        return answer

    def with_file(self, path):
        def answer(dialog):
            self.actions += [path, "Save"]
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

        return answer
