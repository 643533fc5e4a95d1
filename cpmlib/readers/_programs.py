"""The exports that are not tables: the XML of TrackMate and Icy, and MTrackJ's data file."""

import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from xml.parsers import expat

from .._support.messages import Refusal
from .._support.room import refuse_if_no_room
from ..tracks.units import Quantity, unit_name
from ._advice import Log
from ._limits import TAGS
from ._table import NUMBER, Row, Table
from ._trackers import Tracker

Element = tuple[int, str, dict[str, str]]  # a line's number, a tag, and its attributes
MAX_UNTAGGED = 20_000_000
BYTES_PER_TAG = 1000  # a saved session is held whole


def xml_table(text: io.TextIOWrapper, size: int) -> Table:
    elements = TAGS.counted(_elements(text), size)
    _, tag, root = next(elements)
    if tag == "TrackMate":
        return _saved_trackmate(elements)
    if tag == "Tracks":
        return _exported_trackmate(elements, root)
    if tag == "root":
        tag = next(elements, (0, tag, root))[1]
        if tag in ("trackfile", "trackgroup") or tag.startswith("TrackContest"):
            header = ["track", "t (frame)", "x (pixel)", "y (pixel)", "z (slice)"]
            return Table(Tracker("Icy tracks XML"), header, _detections(elements))
    raise Refusal(
        f"this XML file holds <{tag[:50]}>, and is neither TrackMate's nor Icy's file of tracks. "
        "Export a table with a row for each tracked point, as CSV."
    )


def _detections(elements: Iterator[Element]) -> Iterator[Row]:
    track = -1
    for line, tag, values in elements:
        if tag in ("particle", "track"):
            track += 1
        elif tag == "detection" and values.get("type") != "2":  # Icy's guess across a gap
            yield line, [str(track), *(values.get(key, "") for key in "txyz")]


def _exported_trackmate(elements: Iterator[Element], root: dict[str, str]) -> Table:
    stated = root.get("frameInterval", "0").replace(",", ".")
    if not NUMBER.fullmatch(stated) or not 0 <= float(stated) < 1e30:
        raise Refusal(f"frameInterval is {stated!r}. Make it a positive number, or remove it.")
    interval = Quantity(float(stated), unit_name(root.get("timeUnits", "")))
    header = [
        "particle",
        "t (frame)",
        *(f"{axis} ({root.get('spaceUnits', '')})" for axis in "xyz"),
    ]
    rows = _detections(elements)
    return Table(
        Tracker("TrackMate tracks XML"), header, rows, interval if interval.value else None
    )


@dataclass
class Session:
    """A saved TrackMate session: the spots, each track's edges, and the tracks that are shown."""

    model: dict[str, str] = field(default_factory=dict)
    spots: dict[str, Row] = field(default_factory=dict)
    track_of: dict[str, str] = field(default_factory=dict)
    neighbours: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    shown: set[str] | None = None  # those that pass the user's filters, if there are any

    def frame(self, spot: str) -> float:
        text = self.spots[spot][1][0] if spot in self.spots else ""
        return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else float("nan")

    def rows(self) -> Iterator[Row]:
        for spot, (line, cells) in self.spots.items():
            # An edge may point either way. Where two cells merge, neither is the parent.
            earlier = [one for one in self.neighbours[spot] if self.frame(one) < self.frame(spot)]
            track, parent = self.track_of.get(spot, ""), earlier[0] if len(earlier) == 1 else ""
            visible = self.shown is None or not track or track in self.shown
            yield line, [track, str(int(visible)), spot, parent, *cells]


def _saved_trackmate(elements: Iterator[Element]) -> Table:
    keys = ("FRAME", "POSITION_T", "POSITION_X", "POSITION_Y", "POSITION_Z")
    session, track = Session(), ""
    for line, tag, values in elements:
        if tag == "Model":
            session.model = values
        elif tag == "Spot":
            session.spots[values.get("ID", "")] = line, [values.get(key, "") for key in keys]
        elif tag == "Track":
            track = values.get("TRACK_ID", "")
        elif tag == "Edge":
            a, b = values.get("SPOT_SOURCE_ID", ""), values.get("SPOT_TARGET_ID", "")
            session.track_of[a] = session.track_of[b] = track
            session.neighbours[a].append(b)
            session.neighbours[b].append(a)
        elif tag == "FilteredTracks":
            session.shown = set()
        elif tag == "TrackID" and session.shown is not None:
            session.shown.add(values.get("TRACK_ID", ""))
    if not session.track_of:
        raise Refusal("this TrackMate session has no tracks. Link the spots, and save it again.")
    units = [session.model.get("timeunits", ""), *[session.model.get("spatialunits", "")] * 3]
    placed = [f"{key} ({unit})" for key, unit in zip(keys[1:], units, strict=True)]
    header = ["TRACK_ID", "visible", "ID", "parent", "FRAME", *placed]
    return Table(Tracker("saved TrackMate session"), header, session.rows())


def _elements(text: io.TextIOWrapper) -> Iterator[Element]:
    def refuse(*_: object) -> None:  # its entities could expand to fill the memory
        raise Refusal("this XML file has a DOCTYPE, which no tracker's export has. Remove it.")

    found: list[Element] = []
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = lambda tag, values: found.append(
        (parser.CurrentLineNumber, tag, values)
    )
    untagged = 0
    for block in chain([text.read(2**16).lstrip()], iter(lambda: text.read(2**20), ""), [""]):
        try:
            parser.Parse(block, not block)
        except expat.ExpatError as error:
            raise Refusal(f"the XML is damaged or cut off ({error}). Export it again.") from None
        untagged = 0 if found else untagged + len(block)
        if untagged > MAX_UNTAGGED:  # the parser starts a long tag again with each block
            raise Refusal(
                f"the XML runs on with no new tag past the limit of {MAX_UNTAGGED:,} characters. "
                "Export the tracks again."
            )
        refuse_if_no_room(BYTES_PER_TAG * len(found), "this XML file")
        yield from found
        found.clear()


def mtrackj_table(lines: Iterator[str]) -> Table:
    def rows() -> Iterator[Row]:
        current = {"cluster": "", "track": "", "visible": ""}
        ended = False
        for number, line in enumerate(lines, 1):
            word, *values = line.lower().split() or [""]
            if word in ("cluster", "track") and values:
                current[word], current["visible"] = values[0], str(values[-1] != "false")
            elif word == "point":  # Point id x y z t, and a channel
                if len(values) not in (5, 6):
                    raise Refusal(f"line {number} is not a whole Point. Mend or remove it.")
                yield number, [*current.values(), *values[1:5]]
            ended = ended or word == "end"
        if not ended:
            log.warnings.append(
                "it lacks the line 'End of MTrackJ Data File', so it may be cut off"
            )

    log = Log()
    header = ["CID", "Track", "visible", "x (pixel)", "y (pixel)", "z (slice)", "t (frame)"]
    return Table(Tracker("MTrackJ data file"), header, rows(), log=log)
