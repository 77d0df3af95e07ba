config = declare_dependency(dependencies: [core])
