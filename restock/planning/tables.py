"""The tables that pass between the stages of a plan. A *line* is an item at a location."""

import polars as pl

from restock.planning.schema import Column, TableSchema, flag, integer, number, text, vector

KEY = ["item_id", "location_id"]
_KEY_COLUMNS = {"item_id": integer("The item."), "location_id": integer("The location.")}
_OFFER = pl.Struct(
    {
        "supplier": pl.String,
        **dict.fromkeys(("min_order", "unit_cost", "lead"), pl.Float64),
        "in_time": pl.Boolean,
        "total_cost": pl.Float64,
    }
)

LINES = TableSchema(
    **_KEY_COLUMNS,
    item_key=text("The item's code in lower case, which orders items alike in any database."),
    location_key=text("The location's code in lower case."),
    item=text("The item's code, as it is mostly spelt."),
    location=text("The location's code."),
    description=text("What the item is."),
    category=text("The group with which it shares its patterns."),
    active=flag("Whether it may be ordered at all."),
    abc=text("Its item's class by value of demand."),
    # Life cycle
    stand_in=text("replaced or kit, if its demand and stock count as those of other items."),
    stands_for=Column(pl.List(pl.String), "", "Those items."),
    includes=Column(pl.List(pl.String), "", "The stand-ins whose demand and stock count here."),
    donor_item_id=integer("The item of the line whose history it borrows."),
    donor_location_id=integer("The location of that line."),
    donor=text("What differs in that line: its item, its location, or both."),
    sells_from=Column(pl.Date, "", "The launch, or the opening of its location."),
    sells_until=Column(pl.Date, "", "The last day of sale."),
    shelf_life=number("days", "How long goods keep once they have arrived here."),
    # Supply
    supply=text("buy, or transfer from a depot."),
    supplier_id=integer("Whom it is bought from."),
    supplier=text("That supplier's code."),
    offers=Column(pl.List(_OFFER), "", "The offers that were open to it, if there were several."),
    offer_choice=text("Why that supplier was chosen: preferred, cheapest, in_time or quickest."),
    list_cost=number("money", "That supplier's dearest unit cost, where a price break was taken."),
    purchase_unit=text("The unit in which that supplier sells it."),
    purchase_factor=number("units", "In one purchase unit."),
    source_id=integer("The depot that refills it."),
    source=text("That depot's code."),
    supplied_lines=integer("How many lines it refills itself."),
    purchase_order=Column(pl.Int64, "", "Shared by the lines of one order; -1 for a lone line."),
    min_order_value=number("money", "The least that its purchase order may be worth."),
    pack_size=number("units", "Orders are multiples of this."),
    min_order=number("units", "The smallest order."),
    max_stock=number("units", "The highest inventory position."),
    min_stock=number("units", "What should always be on display."),
    # Timing
    lead_days=vector("days", "The possible lead times."),
    lead_chances=vector("probability", "The chance of each."),
    lead_time_days=number("days", "Their mean."),
    review_days=number("days", "Until the next chance to order; 0 is continuous review."),
    can_order=flag("Whether an order can go out before the next run."),
    wait_days=number("days", "Until the supplier's next order day."),
    joint_days=number("days", "The economic time between orders that share one cost; else 0."),
    closed_from=Column(pl.Date, "", "The start of its supplier's next closure."),
    closed_until=Column(pl.Date, "", "The last day of that closure."),
    closure_days=number("days", "How much closures add to its lead time and review."),
    # Target and costs
    requested_method=text("How demand is to be estimated; may be auto."),
    requested_policy=text("The ordering rule asked for; may be auto."),
    lost_sales=flag("Whether unmet demand is lost, and not backordered."),
    target_kind=text("service_level, fill_rate, costs or default."),
    target_value=number("probability", "The service level or fill rate asked for."),
    unit_cost=number("money", "Of buying a unit."),
    price=number("money", "Of selling a unit."),
    order_cost=number("money", "Of placing an order, or this line's share of that."),
    holding_cost=number("money a day", "Of keeping a unit."),
    shortage_cost=number("money", "Of a unit short, as the user gave it."),
    overage=number("money", "Of a unit left over: for a day, or for good if it is perishable."),
    underage=number("money", "Of a unit short, with a perishable's lost margin."),
    waste_cost=number("money", "Of a unit that expires."),
    # Stock
    on_hand=number("units", "Fit to sell; null where no stock file names the location."),
    backorders=number("units", "Owed to customers."),
    expired=number("units", "Counted, but past their date and so not on hand."),
    uncounted=flag("Missing from its location's stock file, and so taken to have none."),
    negative_stock=flag("Counted below zero, and taken as zero."),
    on_order=number("units", "On open orders that can be counted on."),
    written_off=number("units", "On open orders too late to count on."),
    overdue=flag("Whether an open order is late."),
    just_ordered=flag("Whether an order was placed since the sales end."),
)
"""What is known of each line before any forecast."""

SCHEDULED_RECEIPTS = TableSchema(
    **_KEY_COLUMNS,
    quantity=number("units", "What an open order will bring."),
    times=vector("periods", "The possible waits until it lands."),
    chances=vector("probability", "The chance of each; under 1 in all if it may never come."),
    in_sequence=flag("Whether it lands no later than tonight's order."),
)
"""The open orders of the lines."""

LOTS = TableSchema(
    **_KEY_COLUMNS,
    quantity=number("units", "In the lot."),
    expires_on=Column(pl.Date, "", "The last day on which it can be sold."),
    days=number("days", "From the start of the window until it expires; 0 or less if it has."),
    is_estimated=flag("Whether its age is an estimate."),
)
"""The stock on hand that expires, by line and then by date."""

OVERRIDES = TableSchema(
    **_KEY_COLUMNS,
    start=Column(pl.Date, "", "The first day of the span."),
    end=Column(pl.Date, "", "Its last day."),
    quantity=number("units", "The line's demand over it; null to set a past span aside."),
    is_extra=flag("Whether that comes on top of the forecast, as it does for the parts of a kit."),
    given=number("units", "The quantity in the buyer's row."),
    given_for=integer("The item in that row."),
    note=text("The buyer's note."),
)
"""The buyer's own figures for demand."""

FIRM_ORDERS = TableSchema(
    **_KEY_COLUMNS,
    date=Column(pl.Date, "", "When the customer wants it."),
    quantity=number("units", "What they want."),
    customer_id=integer("Who they are."),
)
"""What customers have ordered for the days of the plan."""

ORDER_LINES = LINES.extended(
    without=("item_key", "location_key", "lead_days", "lead_chances"),
    # Demand
    method=text("How demand was estimated; a blend is joined by +."),
    fell_back=flag("Whether the forecast failed, so that plain averages stand in."),
    step=number("units", "The largest quantity that divides all of its demand."),
    ready_days=number("days", "Until an order can serve: at a depot, until it can be shipped on."),
    demand_mean=number("units", "Expected over the protection interval."),
    demand_sd=number("units", "Its standard deviation."),
    outside_life=number("units", "What demand_mean lacks for a launch or a last day of sale."),
    overridden=number("units", "What overrides add to it."),
    firm_demand=number("units", "What customers' orders add to it."),
    donor_weight=number("share", "Of its forecast that is borrowed."),
    daily_demand=number("units a day", "The mean rate over that interval."),
    cycle_demand=vector("units", "Expected in each coming review period.", optional=True),
    season_demand=number("units", "The part of demand_mean that the time of year adds."),
    holiday_demand=number("units", "The part that holidays add."),
    promotion_demand=number("units", "The part that promotions add."),
    monthly_demand=vector("units", "Expected in each month of the coming year."),
    has_own_season=flag("Whether its item has a season or a holiday of its own."),
    one_season=flag("Whether demand_mean rests on a season that has come only once."),
    season_leftover=number("units", "Expected to be left of the level when its season ends."),
    last_sold=Column(pl.Date, "", "The first day of the last period with a sale."),
    first_sold=Column(pl.Date, "", "The first day of the first period with a sale."),
    sale_frequency=number("share", "Of the periods between the two that had a sale."),
    has_outlier=flag("Whether one huge sale was taken as a one-off."),
    little_history=flag("Whether there are too few purchases to go on."),
    # Stock-outs, over the last year
    in_stock_share=number("share", "Of its trading time, with stock."),
    sold_units=number("units", "What it sold."),
    lost_units=number("units", "The estimated demand that found no stock."),
    mostly_sold_out=flag("Whether nearly every recent period ran out."),
    fell_silent=flag("Whether it has no stock, and stopped selling abruptly."),
    count_fault=text("Why some counts of zero were not believed: a `CountFault` in lower case."),
    # Levels
    policy=text("The ordering rule in force."),
    critical_ratio=number("probability", "The service level that costs set."),
    base_stock=number("units", "The least inventory position that meets the target."),
    display_stock=number("units", "The part of it that only min_stock asks for."),
    safety_stock=number("units", "base_stock, within max_stock, less demand_mean."),
    reorder_point=number("units", "Order at or under this position."),
    order_up_to=number("units", "Order up to this position."),
    max_position=number("units", "max_stock; infinite without one, and 0 if inactive."),
    promise=number("probability", "That base_stock covers the whole periods named below."),
    promise_start=integer("The first of them, counted from the start of the plan."),
    promise_end=integer("The one after the last."),
    # Tonight's order; null without a stock figure
    position=number("units", "The inventory position that the levels apply to."),
    net_requirement=number("units", "What the policy orders, before packs and limits."),
    lot_quantity=number("units", "What an order placed tonight would be, after them."),
    pack=number("units", "The multiple in which it can be ordered."),
    minimum=number("units", "The smallest order allowed tonight."),
    maximum=number("units", "The largest."),
    order_quantity=number("units", "The order."),
    constraint=text("The rule over many lines that changed the order, if one did."),
    rationed=number("units", "What it asked of its depot in vain."),
    sent_out=number("units", "What leaves its shelf to refill shops."),
    moved_out=number("units", "What it spares for other shops."),
    moved_in=number("units", "What other shops send it."),
    # Predictions
    stockout_risk=number("probability", "Of running short before the order lands."),
    service_level=number("probability", "Of no shortage in the cycle after it lands."),
    fill_rate=number("share", "Of that cycle's demand served at once."),
    expiring=number("units", "Of today's stock and open orders, to expire before that cycle ends."),
    expected_waste=number("units", "Of tonight's order, to expire unsold."),
    curve_waste=vector("units", "The same at each of curve_quantity.", optional=True),
    curve_quantity=vector("units", "Other quantities that it could order.", optional=True),
    curve_short=vector("units", "The expected shortage at each.", optional=True),
    curve_service_level=vector("probability", "The service level at each.", optional=True),
    curve_fill_rate=vector("share", "The fill rate at each.", optional=True),
)
"""Each line with its levels and its order."""

REVIEWED_LINES = ORDER_LINES.extended(
    review_cause=text("Why a person should see the order first: a `review.Cause`."),
    review_figure=number("", "The figure that the cause rests on."),
)
"""The lines of a finished plan."""

SERVICE_CURVE = ("curve_quantity", "curve_short", "curve_service_level", "curve_fill_rate")

TRACE = TableSchema(
    **_KEY_COLUMNS,
    position=Column(pl.Int8, "", "The place of this step among those of its line."),
    rule=text("The rule that acted: a value of `trace.Rule`."),
    quantity=number("units", "The running quantity after it."),
    parameter=number("", "The figure that the rule applied, such as a pack size."),
)
"""Each rule that changed a line's quantity, from expected demand to the final order."""
