"""The UAT outputs that other programs read: dump978 lines, aircraft.json, GDL 90 and weather files."""
