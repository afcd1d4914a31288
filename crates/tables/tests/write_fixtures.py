"""Writes fixtures/ with the libraries that users write tables with. Each file holds TABLE."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io

HERE = Path(__file__).parent / "fixtures"
TABLE = np.array([[3, 7], [0, 1], [3, 2], [4, 9]])
FRAME = pd.DataFrame(TABLE.astype(float), columns=["a", "b"])
NAMES = ["pear", "plum", "fig", "lime"]

np.save(HERE / "half.npy", TABLE.astype("f2"))
np.save(HERE / "big-endian.npy", TABLE.astype(">f8"))
np.save(HERE / "by-columns.npy", np.asfortranarray(TABLE.astype("u1")))
np.save(HERE / "layers.npy", np.asfortranarray(TABLE.reshape(2, 2, 2)))
np.savez_compressed(HERE / "several.npz", y=np.ones(4), X=TABLE)
np.savetxt(HERE / "numpy.txt.gz", TABLE, header="a b")

scipy.io.savemat(HERE / "plain.mat", {"X": TABLE.astype("i2"), "note": "text"})
scipy.io.savemat(HERE / "several.mat", {"y": np.ones(4), "X": TABLE * 1.0}, do_compression=True)
scipy.io.savemat(HERE / "layers.mat", {"X": TABLE.reshape(2, 2, 2) * 1.0}, do_compression=True)

for codec in ["snappy", "gzip", "zstd", "lz4", "brotli"]:
    FRAME.to_parquet(HERE / f"{codec}.parquet", compression=codec)
FRAME.set_axis([40, 7, 12, 3]).to_parquet(HERE / "filtered-index.parquet")
FRAME.set_index([[0, 0, 1, 1], [0, 1, 0, 1]]).to_parquet(HERE / "two-indexes.parquet")
FRAME.astype({"a": "float16", "b": "uint64"}).to_parquet(HERE / "narrow.parquet")
FRAME.assign(name=pd.Categorical(NAMES)).to_parquet(HERE / "categories.parquet")
pq.write_table(pa.table({"x": TABLE.tolist()}), HERE / "lists.parquet", row_group_size=2)
decimals = {name: [Decimal(f"{value:.2f}") for value in FRAME[name]] for name in FRAME}
pq.write_table(pa.table(decimals), HERE / "decimals.parquet")

FRAME.to_csv(HERE / "pandas.csv.zip")
FRAME.set_axis(NAMES).to_excel(HERE / "pandas.xlsx")
book = openpyxl.Workbook()
book.active.append(["notes"])
sheet = book.create_sheet("X")
sheet["B2"] = "Arms, as measured"
for row, cells in enumerate([["a", "b"], *TABLE.tolist()], start=4):
    for column, cell in enumerate(cells, start=2):
        sheet.cell(row, column, cell)
book.save(HERE / "several.xlsx")
