"""Have a released restock write a small database, and record what its views showed.

    PYTHONPATH=RELEASE python tests/releases/write_fixture.py WORKING_FOLDER format-N

The database keeps the working folder's path, so choose a neutral one such as /srv/shop.
"""

import json
import lzma
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np

LAST_DAY = date(2024, 6, 30)
RATES = {"TEA": 6, "JAM": 3, "OIL": 0.4, "BUN": 9}
FILES = {
    "items": """item,description,supplier,unit_cost,price,pack_size,perishable,order_cost
        TEA,Green tea,Leaf & Co,2,5,12,,15
        JAM,Crème de cassis jam,Leaf & Co,1,3,,,
        OIL,=1+1,Bulk,4,9,,,
        BUN,Bun,Bakery,1,3,6,true,""",
    "locations": """location,supplied_by,lead_time
        Depot,,
        East,Depot,1d
        West,Depot,2d""",
    "suppliers": """supplier,min_order_value
        Leaf & Co,100""",
    "stock": """date,item,location,on_hand
        2024-06-16,TEA,Depot,60
        2024-06-16,JAM,Depot,20
        2024-06-16,OIL,Depot,400
        2024-06-16,TEA,East,20
        2024-06-16,JAM,West,4""",
    "orders": """item,location,supplier,order,quantity,ordered_on,expected_on,received_on
        TEA,Depot,Leaf & Co,P1,120,2024-04-02,,2024-04-10
        TEA,Depot,Leaf & Co,P2,120,2024-05-02,,2024-05-08
        JAM,Depot,Leaf & Co,P3,30,2024-06-14,2024-07-03,""",
    "availability": """date,item,location,in_stock
        2024-06-03,TEA,East,false""",
}


def write_sales(path, last_day):
    random, rows = np.random.default_rng(1), ["date,item,location,customer,quantity"]
    for back in range(139, -1, -1):
        day = LAST_DAY - timedelta(back)
        sold = [(i, at, "", random.poisson(r)) for i, r in RATES.items() for at in ("East", "West")]
        sold += [("JAM", "East", "Hotel", 40)] * (back % 14 == 3)
        rows += [",".join(map(str, (day, *row))) for row in sold if day <= last_day]
    path.write_text("\n".join([*rows, "someday,TEA,East,,1"]), "utf-8")


def views(con):
    """Each view's columns, and its rows as text in order."""
    query = "SELECT view_name FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal"
    found = {}
    for (name,) in sorted(con.execute(query).fetchall()):
        rows = con.execute(f"SELECT COLUMNS(*)::VARCHAR FROM {name} ORDER BY ALL").fetchall()
        found[name] = {"columns": [column[0] for column in con.description], "rows": rows}
    return found


def main(folder, name):
    def restock(*words):
        subprocess.run([sys.executable, "-m", "restock", *words], cwd=folder, check=True)

    folder.mkdir(parents=True)
    for kind, text in FILES.items():
        (folder / f"{kind}.csv").write_text("\n".join(map(str.strip, text.splitlines())), "utf-8")
    write_sales(folder / "sales.csv", LAST_DAY - timedelta(14))
    restock("run", "sales.csv", *(f"--{kind}={kind}.csv" for kind in FILES))
    restock("export", "first.csv", "--mark-ordered")
    write_sales(folder / "sales.csv", LAST_DAY)
    stock = (folder / "stock.csv").read_text("utf-8").replace("06-16", "06-30")
    (folder / "stock.csv").write_text(stock, "utf-8")
    restock("run", "sales.csv", "--stock=stock.csv")
    restock("backtest")
    restock("export", "second.csv", "--mark-ordered")
    restock("unmark", "BUN", "--location=West")
    with duckdb.connect(folder / "restock.duckdb") as con:
        con.execute("CREATE TABLE shelf_plan AS SELECT item, 3 AS facings FROM recommendations")
        con.execute("CREATE VIEW to_buy AS FROM recommendations WHERE order_quantity > 0")
        shown = json.dumps(views(con))
    here = Path(__file__).parent
    (here / f"{name}.db.xz").write_bytes(lzma.compress((folder / "restock.duckdb").read_bytes()))
    (here / f"{name}.json.xz").write_bytes(lzma.compress(shown.encode()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
