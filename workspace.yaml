load_from:
  - python_module:
      module_name: averted.pipelines.definitions
      attribute: defs
      location_name: averted
