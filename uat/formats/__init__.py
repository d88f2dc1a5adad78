"""The formats of other programs, as text and bytes: dump978, aircraft.json and GDL 90."""
