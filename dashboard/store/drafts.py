"""Every state of a deal being edited, under the hash of its content. That makes undo a list of keys."""

import hashlib
from typing import Any, NamedTuple

import orjson

from dashboard.store import scratch
from engine.core.cache.memory import MemoryStore
from engine.scenario import Pool, Scenario

_ROWS_IN_MEMORY = 600_000

_outlines: MemoryStore[bytes] = MemoryStore(capacity=64 * 2**20)
_pools: MemoryStore[Pool] = MemoryStore(capacity=_ROWS_IN_MEMORY)


class Draft(NamedTuple):
    key: str
    on_disk: bool


def save_draft(scenario: Scenario) -> Draft:
    """Stores a state of the deal. Its pool is kept apart, so that a slider doesn't write 100,000 names again."""
    pool = scenario.pool
    outline = orjson.dumps(_plain(scenario, exclude={"pool"}) | {"pool": pool.digest})
    key = hashlib.sha256(outline).hexdigest()
    _outlines.set(key, outline, len(outline))
    _remember(pool.digest, pool)
    pool_stored = scratch.has(f"pool/{pool.digest}") or scratch.write(f"pool/{pool.digest}", orjson.dumps(_plain(pool)))
    return Draft(key, pool_stored and scratch.write(f"draft/{key}", outline))


def load_draft(key: str) -> Scenario | None:
    outline = _outlines.get(key) or scratch.read(f"draft/{key}")
    if outline is None:
        return None
    data = orjson.loads(outline)
    pool = _pools.get(data["pool"])
    if pool is None:
        content = scratch.read(f"pool/{data['pool']}")
        if content is None:
            return None
        pool = _remember(data["pool"], Pool.from_dict(orjson.loads(content)))
    return Scenario.from_dict(data | {"pool": pool})


def _plain(model: Scenario | Pool, exclude: set[str] | None = None) -> dict[str, Any]:
    return model.model_dump(mode="json", exclude_defaults=True, exclude=exclude)


def _remember(digest: str, pool: Pool) -> Pool:
    _pools.set(digest, pool, size=len(pool.all_assets) + 100)
    return pool
