"""Blocks and their plans as compact bytes, which need no file or database to be opened."""

import io
import pickle
import zlib
from typing import Any

import numpy as np
import polars as pl


def pack(value: object) -> bytes:
    parcel = io.BytesIO()
    _Packer(parcel, pickle.HIGHEST_PROTOCOL).dump(value)
    return parcel.getvalue()


class _Packer(pickle.Pickler):
    """Compresses frames, and tables of flags such as every location's trading days."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, pl.DataFrame) and value.width:
            return _frame, (value.write_ipc(None, compression="zstd").getvalue(),)
        if isinstance(value, np.ndarray) and value.dtype == bool:
            return _flags, (zlib.compress(np.packbits(value).tobytes(), 1), value.shape)
        return NotImplemented


def _frame(data: bytes) -> pl.DataFrame:
    return pl.read_ipc(io.BytesIO(data)).rechunk()


def _flags(data: bytes, shape: tuple[int, ...]) -> np.ndarray:
    bits = np.frombuffer(zlib.decompress(data), np.uint8)
    return np.unpackbits(bits, count=int(np.prod(shape))).view(bool).reshape(shape)
