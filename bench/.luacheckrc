-- What wrk calls, and what it provides.
globals = { "setup", "init", "request", "response", "done", "failures" }
read_globals = { "wrk", "number" }
