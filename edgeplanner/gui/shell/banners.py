"""Framed messages: what a newcomer might try, and warnings that can be dismissed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from edgeplanner.gui.state.preferences import flag, preferences
from edgeplanner.gui.widgets import dialogs
from edgeplanner.gui.widgets.parts import column, push_button, row
from edgeplanner.gui.widgets.text import plain_label, set_role

_MAX_CHARACTERS = 300
_THINGS_TO_TRY = (
    ("1  Drag the Budget slider", "The plan follows as you go."),
    ("2  See what an outage breaks", "Click a square, then press Ctrl+K."),
    ("3  Present it", "F11 fills the screen. F1 gives help."),
)


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.content = row(spacing=14)
        self.content.setContentsMargins(11, 6, 8, 6)
        self.setLayout(self.content)


class TipsBanner(Banner):
    def __init__(self) -> None:
        super().__init__()
        self.dismiss = push_button("Got it", self._dismiss)
        tips = column(row(plain_label("Three things to try", "heading"), None, self.dismiss), spacing=5)
        for title, detail in _THINGS_TO_TRY:
            tips.addLayout(column(plain_label(title, wrap=True), plain_label(detail, "muted", wrap=True), spacing=0))
        self.content.addLayout(tips)
        self.setHidden(flag("tips_seen", False))

    def _dismiss(self) -> None:
        preferences().setValue("tips_seen", True)
        self.hide()


class MessageBanner(Banner):
    """A title and as many sentences as fit in a few lines. The rest are behind a button."""

    def __init__(self) -> None:
        super().__init__()
        self.title, self.message = plain_label(role="heading"), plain_label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.details = push_button("Details…", self._show_details)
        self._everything = ""
        self.content.addLayout(column(self.title, self.message, spacing=1), 1)
        self.content.addWidget(self.details)
        self.hide()

    def say(self, role: str, title: str, sentences: Sequence[str], advice: str = "") -> None:
        count = max(
            1, sum(total <= _MAX_CHARACTERS // (2 if advice else 1) for total in accumulate(map(len, sentences)))
        )
        more = f" And {len(sentences) - count:,} more." if len(sentences) > count else ""
        start = " ".join(sentences[:count])
        set_role(self, role)
        self.title.setText(title)
        self.message.setText(f"{start[: 2 * _MAX_CHARACTERS]}{more}\n{advice}".strip())
        self._everything = "\n\n".join([*sentences, advice])
        self.details.setVisible(bool(more) or len(start) > 2 * _MAX_CHARACTERS)
        self.show()

    def _show_details(self) -> None:
        dialogs.show_information(self, self.title.text(), self._everything)


class WarningBanner(MessageBanner):
    """What has been dismissed stays away until there is something new to say."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title
        self._notes: set[str] = set()
        self.dismiss = push_button("Dismiss", self.hide)
        self.content.addWidget(self.dismiss)

    def show_notes(self, notes: Sequence[str]) -> None:
        news, self._notes = not self._notes.issuperset(notes), set(notes)
        if not notes:
            self.hide()
        elif news or not self.isHidden():
            self.say("warning", self._title, notes)
