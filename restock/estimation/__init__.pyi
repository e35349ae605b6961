from .distributions.base import Distribution as Distribution
from .sampling import sample_total as sample_total
from .totals import buyers as buyers
from .totals import customer_total as customer_total
from .totals import cyclic_demand as cyclic_demand
from .totals import lead_time_demand as lead_time_demand
