# A case for adg. Edit it, then: adg run FILE
#
# Power is in MW, energy in MWh, prices per MWh. A limit may be .inf.
# A series is one number, a list with one value a period, or a file reference such as
#   {file: prices.csv, column: Price, day: 2024-05-12}
# whose path is relative to this file. `adg series prices.csv` shows how a file is read.

# name: two-sites           # the file's name if left out
currency: EUR               # a label; nothing is converted
step_hours: 4               # remove this line to get 1, or a price file's own step

disco:                      # the distribution company, which sets the local price
  wholesale_price: [38, 41, 64, 47, 77, 52]   # series; its length is the number of periods
  price_cap: 90             # series
  price_floor: 0            # series
  import_limit: 50          # series
  export_limit: 0           # series; exports earn the wholesale price
  # mean_price_cap: 60      # a cap on the plain average of the local price
  pricing: uniform          # or per_microgrid

microgrids:                 # each needs only a name, a demand and an exchange_limit
  - name: campus
    demand: [2.1, 2.4, 4.4, 4.8, 4.0, 2.6]    # series
    demand_sigma: 0.05      # uncertainty, as a share of the forecast
    exchange_limit: 10
    generators:             # ramps are in MW an hour; leave them out for no limit
      - {cost: 45, max_power: 3, min_power: 0, initial_power: 0, ramp_up: 0.5, ramp_down: 0.5}
    batteries:
      - max_power: 0.5
        min_energy: 1
        max_energy: 2.5
        initial_energy: 1
        final_energy: 1     # optional: the least that is left at the end
        charge_efficiency: 0.95
        discharge_efficiency: 0.95
    curtailment: {share: 0.1, price: 65}      # price is a series
    wind: {capacity: 1.1, speed: 5.2, cut_in: 4, rated_speed: 14, cut_out: 25}   # speed is a series, m/s

  - name: depot
    demand: [1.0, 1.2, 2.0, 2.2, 1.8, 1.1]
    exchange_limit: 5
    renewable_power: [0, 0.1, 0.9, 1.0, 0.2, 0]   # series; must be taken
    generators:
      - {cost: 58, max_power: 1.5}
    flexible_loads:         # draws exactly this energy, whenever that is cheapest
      - {energy: 3, max_power: [0.6, 0.6, 0, 0, 0, 0.6]}   # max_power is a series
