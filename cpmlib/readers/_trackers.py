"""What is particular to each program's table. A new program is one more entry in TRACKERS.

It needs an entry only to be named in the printout, or if the usual names of `_names` do not serve.
"""

from dataclasses import dataclass, field

from ._names import ROLES, Role, matching, split_name


@dataclass(frozen=True)
class Tracker:
    """All patterns are for names in lower case, without units, spaces or punctuation."""

    name: str
    marks: tuple[str, ...] = ()  # its header has a name that fits each of these
    roles: dict[Role, list[str]] = field(default_factory=dict)  # in place of those in ROLES
    length_unit: str = ""  # where the header states none
    frames: str = ""  # a column that is named like a time, but counts frames


def also(role: Role, pattern: str) -> dict[Role, list[str]]:
    """The usual names, and one more that counts as much as the best of them."""
    return {role: [f"{ROLES[role][0]}|{pattern}", *ROLES[role][1:]]}


ANY_TABLE = Tracker("table")
OWN = Tracker("cpmlib table", ("particle", "frame(intrack)?", "time", "trackname", "movie"))
# The first whose marks fit is taken.
TRACKERS = [
    OWN,
    Tracker("Mastodon spots table", ("spotframe", "spottrackid")),
    Tracker("TrackMate spots table", ("trackid", "positionx", "positiont|frame")),
    Tracker(
        "Imaris table",  # older versions call the track a spot's Parent
        ("collection", "trackid|parent"),
        roles={Role.TRACK: ["trackid", "parent"]},
        frames="time",
    ),
    Tracker("Imaris table", ("positionx", "category|collection")),
    Tracker("ImageJ Manual Tracking table", ("trackno?", "sliceno?"), length_unit="pixel"),
    Tracker("MTrackJ points table", ("tid", "pid")),
    Tracker(
        "CellProfiler table",
        (".*trackobjects.*",),
        roles={
            **also(Role.TRACK, r".*trackobjectslabel\d*"),
            Role.PARENT: [*ROLES[Role.PARENT], r".*trackobjectsparentobjectnumber\d*"],
            Role.PARENT_FRAME: [r".*trackobjectsparentimagenumber\d*"],
        },
        length_unit="pixel",
    ),
    Tracker("trackpy table", ("particle", "frame")),
]
# Tables that these programs write beside that of the points: a name in each, and what to do.
NO_POINTS = {
    ".*trackobjects.*": (
        "TrajectoryX and TrajectoryY are steps from the previous frame. Export Location_Center_X "
        "and Location_Center_Y from CellProfiler too."
    ),
    "spotsourceid": "this is TrackMate's table of edges. Export that of the spots.",
    "numberspots": "this is TrackMate's table of whole tracks. Export that of the spots.",
    "category": "this is another of Imaris's statistics. Export the one called Position.",
}


def tracker_of(header: list[str]) -> Tracker:
    names = [split_name(cell)[0] for cell in header]
    fitting = (one for one in TRACKERS if all(matching(mark, names) for mark in one.marks))
    return next(fitting, ANY_TABLE)
