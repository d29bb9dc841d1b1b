# What limits a figure that misses its target, by the figure's data and name. The page shows an
# entry only while its target is missed.
