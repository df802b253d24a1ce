# The electric-vehicle pricing game of Wei et al., Power System Technology, 2015, with data from
# public reproductions and without the retailer's own battery. A retailer prices each hour, and
# three fleets charge when it is cheapest. Its margin at the optimum is 52.80, on a bill of 391.20.
# Power is in MW, energy in MWh, prices in CNY/MWh.
name: vehicles
currency: CNY
step_hours: 1

disco:
  wholesale_price: [350, 330, 300, 330, 360, 400, 440, 460, 520, 580, 660, 750,
                    810, 760, 800, 830, 810, 750, 640, 550, 530, 470, 400, 370]
  # The local price stays within 20% of the wholesale price.
  price_floor: [280, 264, 240, 264, 288, 320, 352, 368, 416, 464, 528, 600,
                648, 608, 640, 664, 648, 600, 512, 440, 424, 376, 320, 296]
  price_cap: [420, 396, 360, 396, 432, 480, 528, 552, 624, 696, 792, 900,
              972, 912, 960, 996, 972, 900, 768, 660, 636, 564, 480, 444]
  mean_price_cap: 500
  import_limit: 1

microgrids:
  - name: fleet1  # plugged in overnight
    demand: 0
    exchange_limit: 1
    flexible_loads:
      - energy: 0.6
        max_power: [0.15, 0.15, 0.15, 0.15, 0.15, 0.15, 0, 0, 0, 0, 0, 0,
                    0, 0, 0, 0, 0, 0, 0, 0, 0, 0.15, 0.15, 0.15]

  - name: fleet2  # plugged in overnight, at midday and in the evening
    demand: 0
    exchange_limit: 1
    flexible_loads:
      - energy: 0.24
        max_power: [0.06, 0.06, 0.06, 0.06, 0.06, 0.06, 0.06, 0.06, 0, 0, 0, 0,
                    0.06, 0.06, 0.06, 0, 0, 0, 0, 0.06, 0.06, 0.06, 0.06, 0.06]

  - name: fleet3  # plugged in by day
    demand: 0
    exchange_limit: 1
    flexible_loads:
      - energy: 0.12
        max_power: [0, 0, 0, 0, 0, 0, 0, 0.03, 0.03, 0.03, 0.03, 0.03,
                    0.03, 0.03, 0.03, 0.03, 0.03, 0.03, 0.03, 0.03, 0, 0, 0, 0]
