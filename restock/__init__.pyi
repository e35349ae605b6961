from . import errors as errors
from . import estimation as estimation
from . import policies as policies
from .flows.recommend import recommend as recommend
