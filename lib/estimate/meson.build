estimate = declare_dependency(dependencies: [core])
