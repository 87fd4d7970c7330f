"""Where the cells of the test plane are, in the stage's coordinates."""

from collections.abc import Iterator
from functools import cached_property

from pydantic import Field

from sunproof._calibration.tables import Point
from sunproof._config.settings import Length, Settings
from sunproof._grid import column_letters, locate_cell
from sunproof.units import Quantity, magnitude, quantity


class Plane(Settings):
    """The test plane's grid of cells.

    Columns A, B, ... run along +x and rows 1, 2, ... along +y, from the centre of A1.
    """

    columns: int = Field(ge=1, le=1000, strict=True)
    rows: int = Field(ge=1, le=1000, strict=True)
    pitch: Length
    row_pitch: Length | None = None
    first_cell: Point

    @cached_property
    def labels(self) -> tuple[tuple[str, ...], tuple[int, ...]]:
        return column_letters(self.columns), tuple(range(1, self.rows + 1))

    @property
    def cell_size(self) -> tuple[Quantity, Quantity]:
        return self.pitch, self.pitch if self.row_pitch is None else self.row_pitch

    @property
    def corners(self) -> tuple[str, ...]:
        columns, rows = self.labels
        return tuple(
            dict.fromkeys(f"{columns[x]}{rows[y]}" for x, y in ((0, 0), (-1, 0), (-1, -1), (0, -1)))
        )

    def index(self, cell: str) -> tuple[int, int]:
        """Return the row index and the column index of a cell."""
        return locate_cell(cell, *self.labels)

    def position(self, cell: str | None) -> tuple[Quantity, Quantity]:
        """Return the centre of a cell, or with None, of the whole plane."""
        middle = ((self.rows - 1) / 2, (self.columns - 1) / 2)
        row, column = locate_cell(cell, *self.labels) if cell else middle
        x = magnitude(self.first_cell.x, "mm") + column * magnitude(self.pitch, "mm")
        y = magnitude(self.first_cell.y, "mm") + row * magnitude(self.cell_size[1], "mm")
        return quantity(x, "mm"), quantity(y, "mm")

    def cell_at(self, x: Quantity, y: Quantity) -> str | None:
        """Return the cell whose centre is at (x, y), or None if there is none."""
        width, height = self.cell_size
        place = (
            magnitude((x - self.first_cell.x) / width, ""),
            magnitude((y - self.first_cell.y) / height, ""),
        )
        column, row = map(round, place)
        centred = abs(column - place[0]) + abs(row - place[1]) < 1e-6
        inside = 0 <= column < self.columns and 0 <= row < self.rows
        return f"{self.labels[0][column]}{row + 1}" if centred and inside else None

    def serpentine(self) -> Iterator[str]:
        """Yield every cell, row by row in alternating directions, so each is next to the last."""
        columns, rows = self.labels
        for row in rows:
            yield from (f"{column}{row}" for column in (columns if row % 2 else columns[::-1]))
