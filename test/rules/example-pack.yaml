formatVersion: 1
name: site
namespaces:
  http://opcfoundation.org/UA/:
    Controls:
      source: { types: [FolderType] }
      atMostOnce: true
    i=25257: # IsPhysicallyConnectedTo
      source: { types: [i=61], severity: warning }
    Contrlos:
      bidirectional: true
  http://opcfoundation.org/UA/PROFINET: # Lacks its last slash.
    CommLinkTo:
      atMostOnce: true
  urn:on:another:server:
    Feeds:
      target: { types: [Kühler, nsu=urn:uagate:demo;s=OvenType] }
