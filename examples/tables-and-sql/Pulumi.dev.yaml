config:
  azure-native:location: eastus2
  # Made up: give your own. Triggers use this second provider.
  azure:subscriptionId: 00000000-0000-0000-0000-000000000000
  azure:resourceProviderRegistrations: none
