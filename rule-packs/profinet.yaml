# The reference types of PROFINET (OPC 30140 §6.3.2). The format is described in docs/rules.md.
formatVersion: 1
name: profinet
namespaces:
  http://opcfoundation.org/UA/PROFINET/:
    # A container is only the intended source of these eight, so another source is a warning.
    HasPnApplicationRelation:
      source: { types: [PnApplicationRelationContainerType], severity: warning }
      target: { types: [PnApplicationRelationType] }
      bidirectional: true
    HasPnRealModule:
      source: { types: [PnRealModuleContainerType], severity: warning }
      target: { types: [IPnRealModuleType] }
      bidirectional: true
    HasPnRealSubmodule:
      source: { types: [PnRealSubmoduleContainerType], severity: warning }
      target: { types: [IPnRealSubmoduleType] }
      bidirectional: true
    HasPnExpectedModule:
      source: { types: [PnExpectedModuleContainerType], severity: warning }
      target: { types: [IPnExpectedModuleType] }
      bidirectional: true
    HasPnExpectedSubmodule:
      source: { types: [PnExpectedSubmoduleContainerType], severity: warning }
      target: { types: [IPnExpectedSubmoduleType] }
      bidirectional: true
    HasPnAsset:
      source: { types: [PnAssetContainerType], severity: warning }
      target: { types: [PnAssetType] }
      bidirectional: true
    HasPnInterface:
      source: { types: [PnInterfaceContainerType], severity: warning }
      target: { types: [IPnInterfaceType] }
      bidirectional: true
    HasPnPort:
      source: { types: [PnPortContainerType], severity: warning }
      target: { types: [PnPortType] }
      bidirectional: true

    IsPnRealModule:
      source: { types: [IPnExpectedModuleType] }
      target: { types: [IPnRealModuleType] }
      bidirectional: true
    IsPnRealSubmodule:
      source: { types: [IPnExpectedSubmoduleType] }
      target: { types: [IPnRealSubmoduleType] }
      bidirectional: true
    IsPnApplicationRelationDeviceInterface:
      source: { types: [PnApplicationRelationType] }
      target: { types: [IPnInterfaceType] }
      atMostOnce: true
      bidirectional: true
    IsPnApplicationRelationControllerInterface:
      source: { types: [PnApplicationRelationType] }
      target: { types: [IPnInterfaceType] }
      atMostOnce: true
      bidirectional: true
    IsPnInterface:
      source: { types: [IPnRealSubmoduleType] }
      target: { types: [IPnInterfaceType] }
      bidirectional: true
    IsPnPort:
      source: { types: [IPnRealSubmoduleType] }
      target: { types: [PnPortType] }
      bidirectional: true

    # NetworkComponentType is the supertype of EthernetInterfaceType and EthernetPortType.
    CommLinkTo:
      source: { types: [IPnInterfaceType, PnPortType, NetworkComponentType] }
      target: { types: [IPnInterfaceType, PnPortType, NetworkComponentType] }
      bidirectional: true
