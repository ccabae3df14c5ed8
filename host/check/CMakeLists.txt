target_sources(sm5_host PRIVATE
  checker.cpp
  findings.cpp
  instrumenter.cpp
  knowledge.cpp
  ordering.cpp
  places.cpp
  races.cpp
  reporter.cpp
  tracer.cpp
)
