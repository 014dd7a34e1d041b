"""Keeps asyncua's standard address space in a file, since building it takes seconds."""

import gc
import os
import sys
from importlib.metadata import version
from pathlib import Path

from asyncua.server.internal_server import InternalServer

CACHE = (
    Path(__file__).parent
    / "__pycache__"
    / f"standard-nodes.{version('asyncua')}.{sys.implementation.cache_tag}.pickle"
)


class CachingInternalServer(InternalServer):
    # asyncua's own cache, the shelf, loads lazily, and DeleteNodes then overlooks references.
    async def load_standard_address_space(self, shelf_file=None):
        gc.disable()  # Nothing made here is garbage, and looking for some doubles the time.
        if CACHE.exists():
            self.load_address_space(CACHE)
        else:
            await super().load_standard_address_space()
            CACHE.parent.mkdir(exist_ok=True)
            unfinished = CACHE.with_suffix(f".{os.getpid()}")
            self.dump_address_space(unfinished)
            unfinished.replace(CACHE)
        gc.freeze()
        gc.enable()
