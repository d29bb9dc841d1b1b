"""The page of technical validity: how well the methods agree with the sites' references."""
