"""What stands between the app and the network: settings, guards and start-up."""
