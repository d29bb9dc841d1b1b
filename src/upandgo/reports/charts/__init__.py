"""The figures. Each holds only its data until a page that has changed asks for its SVG."""
