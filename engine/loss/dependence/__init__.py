"""How the losses of two pools move together."""
