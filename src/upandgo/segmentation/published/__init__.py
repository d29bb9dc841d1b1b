"""The methods of four papers. None uses the code or the answer of `guided`."""
