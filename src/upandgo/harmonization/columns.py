"""A median, for the readers."""

import numpy as np

median = np.median
