"""The package's public names, which `wirethin` imports at their first use."""

from ._analysis import Validation as Validation
from ._analysis import medial_axis as medial_axis
from ._analysis import radii as radii
from ._analysis import rebuild as rebuild
from ._analysis import validate as validate
from ._catalogue import Algorithm as Algorithm
from ._catalogue import Device as Device
from ._catalogue import algorithms as algorithms
from ._catalogue import devices as devices
from ._graph import Graph as Graph
from ._scan import Scan as Scan
from ._scan import read as read
from ._thin import Stats as Stats
from ._thin import hit_or_miss as hit_or_miss
from ._thin import skeletonize as skeletonize
from ._thin import thin as thin
from ._thin import thin_batch as thin_batch
from ._thin import thin_with_stats as thin_with_stats
from ._trace import centerlines as centerlines
from ._trace import load as load
from ._trace import trace as trace
from ._write import write as write
