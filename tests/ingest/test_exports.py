"""Each system's own column names and habits, with made-up rows."""
# ruff: noqa: E501

FIELDS = "date", "item", "quantity", "order", "customer"


def test_shopify(load):
    result = load(
        "Name,Email,Financial Status,Paid at,Fulfillment Status,Total,Created at,"
        "Lineitem quantity,Lineitem name,Lineitem price,Lineitem sku,Cancelled at,Vendor,Id,Location\n"
        "#1,a@example.com,paid,2024-01-06 01:00:00 -0500,,9,2024-01-05 23:30:00 -0500,2,Mug,3,M1,,V,91,Shop\n"
        "#1,a@example.com,,,,,2024-01-05 23:30:00 -0500,1,Card,3,,,V,,\n"
        "#2,b@example.com,paid,,,6,2024-01-06 10:00:00 -0500,5,Mug,3,M1,2024-01-07 09:00:00 -0500,V,92,\n"
        "#2,b@example.com,,,,,2024-01-06 10:00:00 -0500,5,Pot,3,P1,,V,,\n"
        "#3,,pending,,,6,2024-01-07 10:00:00 -0500,4,Pot,3,P1,,V,93,\n"
    )
    assert result.rows(*FIELDS, "location") == [
        ("2024-01-05", "M1", 2, "#1", "a@example.com", "Shop"),
        ("2024-01-05", "Card", 1, "#1", "a@example.com", "Shop"),
        ("2024-01-07", "P1", 4, "#3", None, None),
    ]
    assert result.rejects == {4: "left out: cancelled", 5: "left out: cancelled"}


def test_square(load):
    result = load(
        "Date,Time,Time Zone,Category,Item,Qty,Price Point Name,SKU,Gross Sales,Net Sales,"
        "Transaction ID,Event Type,Location,Customer ID,Customer Name,Unit,Count\n"
        "01/15/24,08:30:00,Pacific,Tea,Chai,2.0,Large,,$9.00,$9.00,t1,Payment,Quay,c1,Ann,ea,2\n"
        "01/15/24,09:30:00,Pacific,Tea,Chai,-1.0,Regular,CH,-$4.00,-$4.00,t2,Refund,Quay,,,ea,-1\n"
        "01/15/24,09:40:00,Pacific,None,Custom Amount,1.0,,,$4.00,$4.00,t3,Payment,Quay,,,ea,1\n"
    )
    assert result.rows(*FIELDS, "price", "time") == [
        ("2024-01-15", "Chai - Large", 2, "t1", "c1", 4.5, "08:30:00"),
        ("2024-01-15", "CH", -1, "t2", None, 4, "09:30:00"),
    ]


def test_woocommerce_with_a_row_per_line(load):
    result = load(
        "Order Number,Order Status,Order Date,State Code (Billing),Email (Billing),SKU,Item #,"
        "Item Name,Quantity (- Refund),Item Cost\n"
        "11,Completed,2024-01-05 10:00,CA,a@example.com,M1,1,Mug,2,3\n"
        "11,Completed,2024-01-05 10:00,CA,a@example.com,,2,Card,1,3\n"
        + "".join(
            f"12,{status},2024-01-05 11:00,CA,b@example.com,M1,1,Mug,9,3\n"
            for status in ("Cancelled", "Failed", "Refunded", "wc-cancelled")
        )
    )
    assert result.rows("item", "quantity", "order", "price") == [
        ("M1", 2, "11", 3),
        ("Card", 1, "11", 3),
    ]


def test_woocommerce_with_a_row_per_order(load):
    result = load(
        "order_id,order_date,status,customer_id,customer_email,line_item_1,line_item_2\n"
        "11,2024-01-05 10:00:00,completed,0,a@example.com,name:Mug|product_id:5|sku:M1|quantity:2|"
        "total:6.00|sub_total:8.00,name:Card|product_id:6|sku:|quantity:1|total:2.00\n"
        "12,2024-01-06 10:00:00,cancelled,0,b@example.com,name:Mug|sku:M1|quantity:9|total:9.00,\n"
    )
    assert result.rows(*FIELDS, "price") == [
        ("2024-01-05", "M1", 2, "11", "a@example.com", 3),
        ("2024-01-05", "Card", 1, "11", "a@example.com", 2),
    ]


def test_odoo(load):
    result = load(
        "Order Reference,Order Date,Customer,Status,Order Lines/Product,Order Lines/Quantity,"
        "Order Lines/Unit Price\nJanuary 2024 (3),,,,,,\n"
        "S1,2024-01-05 10:00:00,Ann,Sales Order,[M1] Mug,2,3\n,,,,Card,1,3\n"
        "S2,2024-01-06 10:00:00,Bo,Cancelled,[M1] Mug,9,3\n,,,,Card,9,3\n"
        "S3,2024-01-06 10:00:00,Bo,Quotation Sent,[M1] Mug,9,3\n"
    )
    assert result.rows(*FIELDS, "description") == [
        ("2024-01-05", "M1", 2, "S1", "Ann", "Mug"),
        ("2024-01-05", "Card", 1, "S1", "Ann", "Card"),
    ]
    assert list(result.rejects) == [5, 6, 7]


def test_erpnext_data_export(load):
    result = load(
        "ID,Customer,Date,Status,ID (Items),Item Name (Items),Item (Items),Quantity (Items),"
        "Rate (Items),Warehouse (Items)\n"
        "INV-1,Ann,15-01-2024,Paid,x1,Mug,M1,2,3,Stores\n,,,,x2,Pot,P1,1,3,Annex\n"
        "INV-2,Bo,16-01-2024,Cancelled,x3,Mug,M1,9,3,Stores\n,,,,x4,Pot,P1,9,3,Stores\n"
        "INV-3,Ann,17-01-2024,Return,x5,Mug,M1,-1,3,Stores\n"
    )
    assert result.rows(*FIELDS, "location") == [
        ("2024-01-15", "M1", 2, "INV-1", "Ann", "Stores"),
        ("2024-01-15", "P1", 1, "INV-1", "Ann", "Annex"),
        ("2024-01-17", "M1", -1, "INV-3", "Ann", "Stores"),
    ]


def test_erpnext_sales_register(load):
    result = load(
        "Item Code,Item Name,Item Group,Invoice,Posting Date,Customer,Customer Name,Sales Order,"
        "Stock Qty,Stock UOM,Rate,Amount\nM1,Mug,Cups,INV-1,2024-01-15,C1,Ann,SO-1,2,Nos,3,6\n"
        "Total,,,,,,,,2,,,6\n"
    )
    assert (result.rows(*FIELDS), result.rejects) == ([("2024-01-15", "M1", 2, "INV-1", "C1")], {})


def test_quickbooks_by_product(load):
    result = load(
        "Shop\nSales by Product/Service Detail\nJanuary 2024\n\n"
        ",Date,Transaction Type,Num,Customer,Memo/Description,Qty,Sales Price,Amount,Balance\n"
        "Kitchen,,,,,,,,,\n   Mug,,,,,,,,,\n,01/15/2024,Invoice,1,Ann,Blue,2.00,3.00,6.00,6.00\n"
        ",01/16/2024,Credit Memo,2,Ann,,-1.00,3.00,-3.00,3.00\n   Total for Mug,,,,,,1.00,,$3.00,\n"
        "   Total Care,,,,,,,,,\n,01/17/2024,Sales Receipt,3,,,4.00,1.00,4.00,4.00\n"
        "   Total for Total Care,,,,,,4.00,,$4.00,\nTotal for Kitchen,,,,,,5.00,,$7.00,\n"
        'TOTAL,,,,,,5.00,,$7.00,\n\n"Thursday, Feb 01, 2024 - Accrual Basis",,,,,,,,,\n'
    )
    assert result.rows(*FIELDS) == [
        ("2024-01-15", "Mug", 2, "1", "Ann"),
        ("2024-01-16", "Mug", -1, "2", "Ann"),
        ("2024-01-17", "Total Care", 4, "3", None),
    ]
    assert not result.rejects


def test_quickbooks_by_customer(load):
    result = load(
        "Sales by Customer Detail\nDate,Transaction Type,Num,Product/Service,Qty,Sales Price\n"
        "Ann,,,,,\n01/15/2024,Invoice,1,Mug,2,3\n01/16/2024,Estimate,2,Mug,9,3\n"
        "01/17/2024,Refund,3,Mug,1,3\nTotal for Ann,,,,1,\n"
    )
    assert result.rows(*FIELDS) == [
        ("2024-01-15", "Mug", 2, "1", "Ann"),
        ("2024-01-17", "Mug", -1, "3", "Ann"),
    ]


def test_quickbooks_desktop_keeps_sub_items_of_one_name_apart(load):
    def group(parent):
        return (
            f",{parent},,,,,,,,\n,,L (Large),,,,,,,\n,,,Invoice,01/15/2024,1,Large,Ann,2,3\n"
            f",,Total L (Large),,,,,,2,\n,Total {parent},,,,,,,2,\n"
        )

    header = ",,,Type,Date,Num,Memo,Name,Qty,Sales Price\nInventory,,,,,,,,,\n"
    result = load(header + group("Cap") + group("Tee"))
    assert result.rows("item", "customer") == [("L", "Ann"), ("Inventory:Tee:L", "Ann")]


def test_a_cancellation_that_undoes_an_earlier_line_stays(load):
    result = load(
        "date,item,qty,status\n2024-01-05,A,5,sold\n2024-01-06,A,-5,cancelled\n2024-01-06,B,7,Annulée\n"
    )
    assert result.column("quantity") == [5, -5]


def test_shopify_analytics(load):
    result = load(
        "Day,Product title,Product variant title,Product variant SKU,Net items sold\n"
        "2024-01-15,Mug,Blue,M1,2\n2024-01-15,Card,Red,,1\n"
    )
    assert result.rows("item", "quantity") == [("M1", 2), ("Card - Red", 1)]


def test_woocommerce_analytics(load):
    result = load(
        "Date,Order #,Status,Product(s),Items sold\n"
        '2024-01-15 10:00:00,1,completed,"2× Mug, blue, 1× Pot",3\n'
    )
    assert result.rows("item", "quantity") == [("Mug, blue", 2), ("Pot", 1)]


def test_woocommerce_with_columns_for_each_line(load):
    parts = ",".join(f"Product Item {n} {p}" for n in (1, 2) for p in ("Name", "SKU", "Quantity"))
    result = load(
        f"order_id,order_date,status,{parts}\n"
        "1,2024-01-15,completed,Mug,M1,2,Card,,1\n2,2024-01-15,completed,Mug,M1,4,,,\n"
    )
    assert (result.rows("item", "quantity"), result.rejects) == (
        [("M1", 2), ("Card", 1), ("M1", 4)],
        {},
    )


def test_erpnext_template(load):
    result = load(
        "Data Import Template\nColumn Labels:,ID,Customer,Date,Status,,ID,Item,Quantity\n"
        "Column Name:,name,customer,posting_date,status,~,name,item_code,qty\n"
        "Mandatory:,Yes,Yes,Yes,No,,Yes,No,No\nType:,Data,Link,Date,Select,,Data,Link,Float\n"
        "Info:,,Valid Customer,dd-mm-yyyy,,,,Valid Item,\nStart entering data below this line\n"
        ',"""I1""",Ann,15-01-2024,Paid,,"""x""",M1,2\n,,,,,,"""y""",P1,1\n'
    )
    assert result.rows(*FIELDS) == [
        ("2024-01-15", "M1", 2, "I1", "Ann"),
        ("2024-01-15", "P1", 1, "I1", "Ann"),
    ]
    assert not result.rejects


def test_quickbooks_without_a_sku_or_a_quantity(load):
    result = load(
        "Date,Transaction Type,Num,Product/Service,SKU,Qty,Amount\n01/15/2024,Invoice,1,Mug,M1,2,6\n"
        "01/15/2024,Invoice,1,Card,,1,3\n" + "01/15/2024,Invoice,1,Shipping,,,5\n" * 4
    )
    assert result.rows("item", "quantity") == [("M1", 2), ("Card", 1)]


def test_business_central(load):
    result = load(
        "Posting Date,Document Type,Document No.,Type,No.,Quantity\n2024-01-15,Invoice,1,Item,A,5\n"
        "2024-01-15,Invoice,1,G/L Account,6100,1\n2024-01-16,Credit Memo,2,Item,A,1\n"
    )
    assert result.rows("item", "quantity") == [("A", 5), ("A", -1)]


def test_a_receipts_own_rows_are_not_unreadable_lines(load):
    receipt = "2024-01-15,{0},Sale,2,\n2024-01-15,{0},Sale Line,2,M1\n2024-01-15,{0},Payment,,\n"
    result = load(
        "Date,Receipt Number,Line Type,Quantity,Sku\n" + "".join(map(receipt.format, "123"))
    )
    assert result.rows("item", "quantity") == [("M1", 2)] * 3


def test_a_purchase_is_a_sale_unless_other_rows_are_called_sales(load):
    content = "date,item,qty,type\n2024-01-15,A,9,Purchase\n2024-01-15,A,1,{}\n"
    assert load(content.format("Sale")).column("quantity") == [1]
    assert load(content.format("Return")).column("quantity") == [9, -1]


def test_only_a_flag_turns_a_sale_into_a_return(load):
    content = "date,item,qty,{}\n2024-01-15,A,5,1\n2024-01-15,A,5,0\n"
    assert load(content.format("Is Return")).column("quantity") == [-5, 5]
    assert load(content.format("Refund")).column("quantity") == [5, 5]


def test_a_cancelled_line_of_a_live_order_is_left_out(load):
    result = load(
        "date,item,qty,Order Status,Line Status\n2024-01-15,A,1,Open,Cancelled\n2024-01-15,B,1,Open,Open\n"
    )
    assert result.column("item") == ["B"]


def test_a_status_that_may_mark_a_return_draws_a_warning(load):
    said = load("date,item,qty,status\n2024-01-15,A,1,Paid\n2024-01-15,A,1,Returned\n").said
    assert '"Returned" under "status" count as sales' in said
