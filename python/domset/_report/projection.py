"""From the globe to the page, in metres."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._io.numbers import Floats

_RADIUS = 6_371_008.8
_DEGREE = _RADIUS * np.pi / 180
# Places within this many degrees of their centre get an azimuthal projection.
_WIDEST = 70
_STEPS = (1, 2, 5, 10, 20, 30)


def _toward(degrees: Floats) -> Floats:
    east, north = np.radians(degrees).T
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


class Projection:
    """An azimuthal equidistant projection. Data that spans the world is drawn on a plain grid of
    degrees instead."""

    def __init__(self, degrees: Floats) -> None:
        try:
            import pyproj
        except ImportError:
            raise ImportError('a map needs pyproj: pip install "domset[plot]"') from None
        # The centre is found in space, where the antimeridian and the poles are no special cases.
        directions = _toward(degrees if len(degrees) else np.zeros((1, 2)))
        x, y, z = directions.min(axis=0) + directions.max(axis=0)
        east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        self._up = _toward(np.array([[east, north]]))[0]
        self.span = float(np.degrees(np.arccos(np.clip(directions @ self._up, -1, 1).min())))
        self.is_world = self.span > _WIDEST
        centre = (
            {"proj": "eqc"} if self.is_world else {"proj": "aeqd", "lon_0": east, "lat_0": north}
        )
        self._project, self._globe = pyproj.Proj(R=_RADIUS, **centre), pyproj.Geod(a=_RADIUS, f=0)

    def __call__(self, degrees: Floats) -> Floats:
        """Projects rows of a longitude and a latitude."""
        return np.column_stack(self._project(*degrees.T.tolist()))

    def ring(self, middle: Floats, metres: float) -> Floats:
        """The outline of all places at a given distance."""
        angle, bearings = metres / _RADIUS, np.linspace(0, 360, 97)
        starts = np.broadcast_to(middle[:, None], (2, len(bearings)))
        degrees = np.column_stack(self._globe.fwd(*starts, bearings, 0 * bearings + metres)[:2])
        points = self(degrees)
        if not self.is_world:
            return points
        centre, around = self(middle[None])[0], 360 * _DEGREE
        points[:, 0] = centre[0] + (points[:, 0] - centre[0] + around / 2) % around - around / 2
        if abs(middle[1]) + np.degrees(angle) >= 90:
            pole, points = np.sign(middle[1]) * 90 * _DEGREE, self(degrees)
            corners = [[around / 2, pole], [-around / 2, pole]]
            return np.concatenate([points[np.argsort(points[:, 0])], corners])
        return np.clip(points, -around / 2, around / 2)

    def grid(self) -> Iterator[tuple[str, Floats]]:
        """Meridians and parallels with their names, where the Earth's curve shows."""
        step = next((size for size in _STEPS if self.span < 4 * size), _STEPS[-1])
        along = np.linspace(-1, 1, 721)
        for axis, most, sides in ((0, 180, "WE"), (1, 90, "SN")) if self.span > 2 else ():
            for at in range(-(most - 1) // step * step + step, most + (axis == 0), step):
                line = np.column_stack([0 * along + at, along * (85, 179.99)[axis]])
                line = line[:, ::-1] if axis else line
                points = self(line)
                if not self.is_world:
                    points[_toward(line) @ self._up < -0.3] = np.nan
                yield f"{abs(at)}°{sides[at > 0] if at % 180 else ''}", points
