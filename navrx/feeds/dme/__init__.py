"""The feeds that only DME needs: replies together with interrogations, and a radio stepped across the band."""
