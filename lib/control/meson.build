control = declare_dependency(dependencies: [core])
