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
  urn:on:another:server:
    Feeds:
      target: { types: [Kühler, nsu=urn:uagate:demo;s=OvenType] }
