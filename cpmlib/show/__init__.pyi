from ._plots.curves import (
    msd_fit as msd_fit,
    neighbour_distances as neighbour_distances,
    paths as paths,
    points as points,
)
from ._plots.pictures import cells as cells
from ._plots.scaling import against as against, size_gains as size_gains, size_laws as size_laws
from ._plots.style import panels as panels, shades as shades, use_style as use_style
from ._publish.changes import edits as edits
from ._publish.page import (
    answer as answer,
    figure as figure,
    number as number,
    source as source,
    table as table,
    text as text,
)
from ._publish.verdicts import conclusion as conclusion, verdicts as verdicts
from ._viewer.live_view import Live as Live, live as live
from ._viewer.player import Replay as Replay, replay as replay
from ._viewer.rerun import Rerun as Rerun
from ._widgets.explorers import explore_cluster as explore_cluster, explore_msd as explore_msd
from ._widgets.upload import upload_tracks as upload_tracks
