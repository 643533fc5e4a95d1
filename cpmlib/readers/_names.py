"""What the names in a header mean: the columns' roles, and their units."""

import re
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from ..tracks.units import tidy, unit_name


class Role(StrEnum):
    """What one column is for. Its value is the user's word for it."""

    TRACK = auto()
    FRAME = auto()
    TIME = auto()
    X = auto()
    Y = auto()
    Z = auto()
    MOVIE = auto()
    UNIT = auto()
    SPOT = auto()  # a point's own id,
    PARENT = auto()  # that of the point before it,
    PARENT_FRAME = auto()  # and the frame in which to find that
    LINE = auto()  # where in the file a point stood

    def __repr__(self) -> str:
        return repr(self.value)


class Aside(Enum):
    """What any number of further columns may be for."""

    VISIBLE = auto()
    HIDDEN = auto()
    STATED_TIME = auto()  # the file's own, where the user has chosen another
    MOVIE = auto()
    MAYBE_MOVIE = auto()  # by its name
    LABEL = auto()  # a few words or whole numbers, which may tell movies or tracks apart
    THIRD_AXIS = auto()  # perhaps a z
    TRACK_NAME = auto()
    BOX = auto()


@dataclass(frozen=True)
class Extra:
    """One such column, with its place in the header."""

    kind: Aside
    index: int


Columns = dict[Role, str | int | None]  # the user's choice: a name, an index, or none
AXES = (Role.X, Role.Y, Role.Z)
MAIN = (Role.TRACK, Role.FRAME, Role.TIME, *AXES)

LONGEST_NAME = 200  # characters that are looked at, so that no pattern takes long

# Patterns for names in lower case, without units, spaces or punctuation. The first that matches
# wins, so TrackMate's TRACK_ID is the track and its ID, which numbers the spots, is not.
_NUMBER = "(id|n|no|nr|num|number|index|idx)?"
_PLACE = "position|pos|location|loc|coordinates?|coords?|centroid|center|centre"
_LOOSE = "{0}(value|m|com)|.*(" + _PLACE + "|centerofmass){0}|position{0}.+"
_TRACKED = "(track|tracking|trajectory|particle|cell)"
_OWNER = f"(cell|nucleus|spot|object|particle|{_PLACE})"
IN_IMAGE = {Role.X: f"{_OWNER}?col(umn)?", Role.Y: f"{_OWNER}?row", Role.Z: ""}
ROLES: dict[Role, list[str]] = {
    Role.TRACK: [
        f"(spot)?(track|trajectory|traj|tracklet){_NUMBER}|tid",
        f"particle{_NUMBER}",
        f"cell{_NUMBER}",
        "id",
        f"cluster{_NUMBER}",
        f"(nucleus|lineage|tree){_NUMBER}",
        f"(?!parent|mother|prev).*{_TRACKED}(id|no|nr|number|index)|track(label|name)"
        f"|(id|number|index)(of)?(the)?{_TRACKED}",
    ],
    Role.FRAME: [
        f"(spot)?frame{_NUMBER}|frames|timeindex|frameintrack",
        f"slice{_NUMBER}|timepoint|imagenumber|imageimagenumber",
    ],
    Role.TIME: ["t|time|(position|pos)t", "elapsedtime|timestamp|birth"],
    **{
        axis: [
            f"(position|pos)?{axis}|{axis}(position|pos|coord|coordinate)",
            f"locationcenter{axis}",
            f".+locationcenter{axis}",
            f"(.*areashape)?(centroid|center|centre){axis}|{axis}(centroid|center|centre)",
            # Such a z must be named like the x and y.
            *[_LOOSE.format(axis), _OWNER + axis, IN_IMAGE[axis]] * (axis != Role.Z),
        ]
        for axis in AXES
    },
    Role.UNIT: ["unit"],
    Role.SPOT: ["(spot|node|point|detection|object|cell)?id", "objectnumber|.+numberobjectnumber"],
    Role.PARENT: [
        "(parent|mother|predecessor|previous|prev)(spot|node|point|detection|object|cell)?(id)?",
    ],
}
# Where no name above gives the time, these are looked for among the words of each name.
CLOCK_WORDS = {Role.TIME: "time|t|timestep|seconds|minutes|hours|mcs", Role.FRAME: "frames?"}
LIKE_ID = ".*(label|id|name)|(object|obj|roi)" + _NUMBER  # may number the points of one frame
IN_TRACK = "pid|frameintrack"  # these count from each track's start, not from the movie's
VISIBLE = "(track|spot)?(is)?visib(le|ility)"
# Icy's virtual points and btrack's dummies are guesses across a gap.
HIDDEN = "(track|spot)?(is)?(hidden|virtual|dummy|interpolated)"
# Track numbers start again in each movie, and in each of MTrackJ's clusters.
MOVIE = "cid|groupnumber|(metadata)?(movie|plate|well|site|series)(id)?|originalimagename"
LIKE_MOVIE = (
    "(image)?(metadata)?(movie|video|plate|well|site|series|scene|fov|field|fieldofview|dish|"
    "(source)?file|dataset|experiment|exp|replicate|rep|repeat|run|condition|treatment|embryo|"
    "(stage)?position|pos|xy|tile|stack|sample|slide|animal|mouse|group(?=number))"
    f"({_NUMBER}|nb|name|path)|imagename|level0"
)
WITHIN_MOVIE = "cid|channel|(cell)?type|class|population"  # ids may start again for these, too


def split_name(cell: str) -> tuple[str, str]:
    """Turn "Position X [um]" into ("positionx", "µm"). Also reads "x_um" and "t/s"."""
    name, unit = tidy(cell[:LONGEST_NAME]), ""
    if parts := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", name):
        name, unit = parts[1], unit_name(parts[2])
    elif parts := re.fullmatch(r"(.+?)(?:[ _]in)?[ _/.,]+(\w+)", name):
        unit = unit_name(parts[2], known_only=True)
        if unit == "frame" and parts[1].lower() not in ("t", "time"):  # as in "Spot frame"
            unit = ""
        name = parts[1] if unit else name
    return re.sub("^cmso_|[^a-z0-9]", "", name.lower()), unit  # biotracks marks all its names


def matching(pattern: str, names: list[str]) -> list[int]:
    return [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]


def plain_names(header: list[str]) -> list[str]:
    """The names for the patterns. Numbered axes end in x from 0, as in Python, or start with it."""
    names = [split_name(cell)[0] for cell in header]
    for stem in "centroid", "center", "centre", "position":
        numbers = sorted(names[i][-1] for i in matching(stem + r"\d", names))
        if axes := {"01": "yx", "012": "zyx", "12": "xy", "123": "xyz"}.get("".join(numbers)):
            for number, axis in zip(numbers, axes, strict=True):
                names[names.index(stem + number)] = stem + axis
    return names


def words(cell: str) -> list[str]:
    """Turn "cell.centerX_2" into ["cell", "center", "x", "2"]."""
    return [
        word.lower()
        for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", cell[:LONGEST_NAME])
    ]
