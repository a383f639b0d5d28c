"""Signal straight from a headset, through BrainFlow or Lab Streaming Layer."""
