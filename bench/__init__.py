"""Times fudo beside its peers. Run it through `./dev bench`."""
