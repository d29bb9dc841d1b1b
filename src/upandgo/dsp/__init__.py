"""Signal processing that harmonization, segmentation and features share."""
