"""What only the demo serves: an application, its password provider and a simulated headset."""
