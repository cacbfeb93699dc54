"""Reading and working a real MapView from a test."""

from PySide6.QtCore import QPoint, Qt

TIMEOUT_MS = 30_000
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def describe(qtbot, view):
    """What the page has drawn, once it has caught up."""
    qtbot.waitUntil(lambda: view.is_settled, timeout=TIMEOUT_MS)
    answers = []
    view.describe(answers.append)
    qtbot.waitUntil(lambda: bool(answers), timeout=TIMEOUT_MS)
    return answers[0]


def describe_when(qtbot, view, condition):
    """The first description that meets the condition. Input reaches the page a little after it is sent."""
    seen = []
    qtbot.waitUntil(lambda: seen.append(describe(qtbot, view)) or bool(condition(seen[-1])), timeout=TIMEOUT_MS)
    return seen[-1]


def point_of(view, item):
    scale = view.browser.zoomFactor()
    return QPoint(round(item["x"] * scale), round(item["y"] * scale))


def click(qtbot, view, item, modifier=PLAIN):
    """Click a link, site or button of describe()."""
    qtbot.mouseClick(view.browser.focusProxy(), LEFT, modifier, point_of(view, item))


def press_button(qtbot, view, text):
    click(qtbot, view, next(button for button in describe(qtbot, view)["buttons"] if button["text"] == text))


def hover(qtbot, view, item):
    qtbot.mouseMove(view.window().windowHandle(), view.mapTo(view.window(), point_of(view, item)))


def drag(qtbot, view, start, end, modifier=PLAIN):
    target, (first, last) = view.browser.focusProxy(), (point_of(view, item) for item in (start, end))
    qtbot.mousePress(target, LEFT, modifier, first)
    for point in ((first + last) / 2, last):
        qtbot.mouseMove(target, point)
        describe(qtbot, view)
    qtbot.mouseRelease(target, LEFT, modifier, last)


def links_of(description):
    return {(link["ap"], link["en"]): link for link in description["links"]}


def sites_of(description):
    return {site["id"]: site for site in description["sites"]}


def run_script(qtbot, page, script):
    answers = []
    page.runJavaScript(script, 0, answers.append)
    qtbot.waitUntil(lambda: bool(answers), timeout=TIMEOUT_MS)
    return answers[0]


def segments_of(description):
    return {segment["id"]: segment for segment in description["segments"]}


def tooltip_at(qtbot, view, item, words):
    hover(qtbot, view, item)
    return describe_when(qtbot, view, lambda now: words in now["tooltip"])["tooltip"]
