"""Methods that find a test's phases in a harmonized signal, all behind one interface."""
