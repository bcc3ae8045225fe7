# yaml-language-server: $schema=../rpcc.smoke.schema.json
# Run it with: rpcc --demo test config/demo/smoke.yaml
name: demo board
vars:
  name: bench-7 # --var name=... gives another
steps:
  - name: adds
    call: math add 3 7
    expect: { sum: 10 }
    save: { total: sum }

  - name: divides what it added
    call: math divide
    with: { dividend: "${total}", divisor: 4 }
    expect: { quotient: 2, remainder: 2 }

  - name: reads room temperature
    call: sensor read Temperature
    expect:
      reading: { value: { $near: 21.5, $by: 2 }, unit: C }
    within: 5s

  - name: streams samples
    call: sensor samples
    count: 3
    expect: { celsius: { $min: 15, $max: 30 } }

  - call: system rename ${name}

  - name: keeps its new name
    call: system info
    expect: { name: "${name}" }
    retry: { times: 3, every: 100ms }

  - name: refuses a service that it lacks
    send: 02 07 00
    expect_error: UnknownService
