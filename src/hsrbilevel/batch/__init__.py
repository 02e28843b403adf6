"""Many demand scenarios: making them, running them on processes or a cluster, and the folder that keeps them."""

from hsrbilevel.batch.layout import is_batch_folder
from hsrbilevel.batch.saved import Batch, load_batch

__all__ = ["Batch", "is_batch_folder", "load_batch"]
