"""Make the PNG and ICO icons from resources/icons/edgeplanner.svg.

python resources/icons/make_icons.py
"""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SOURCE = Path(__file__).resolve().with_name("edgeplanner.svg")
SIZE = 256


def main() -> None:
    image = QImage(SIZE, SIZE, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(SOURCE)).render(painter)
    for suffix in (".png", ".ico"):
        if not image.save(str(SOURCE.with_suffix(suffix))):
            raise SystemExit(f"Qt could not write {SOURCE.with_suffix(suffix)}.")


if __name__ == "__main__":
    main()
