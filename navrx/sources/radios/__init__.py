"""Live radios: RTL-SDR, rtl_tcp and SoapySDR drivers behind one reader thread."""
