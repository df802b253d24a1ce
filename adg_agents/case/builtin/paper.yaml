# The case study of S. Bahramara, M. Parsa Moghaddam and M. R. Haghifam, "Modelling hierarchical
# decision making framework for operation of active distribution grids", IET Generation,
# Transmission & Distribution, 2015, doi:10.1049/iet-gtd.2015.0327.
# Devices are from its Table 1; demand and prices are from its Table 2.
# Power is in MW, energy in MWh, prices in USD/MWh.
name: paper
currency: USD
step_hours: 1

disco:
  wholesale_price: [37.375, 36.7, 36.465, 36.5, 36.67, 38.25, 41.43, 59.735, 66.47, 66.53, 64.88, 49.28,
                    45.03, 46.345, 45.5, 44.616, 63.82, 76.22, 77.8, 53, 43, 40.6, 39.4, 38.3]
  price_cap: 90
  import_limit: 50  # the paper allows no export

microgrids:
  - name: MG1  # 35 scenarios: seven of demand by five of wind
    demand: [1.63, 1.56, 1.66, 1.69, 1.76, 1.88, 2.48, 3.55, 4.54, 5.54, 5.88, 6.18,
             6.38, 6.34, 6.05, 5.88, 6.2, 6.87, 5.52, 4.88, 4.18, 3.54, 2.54, 1.84]
    demand_sigma: 0.05
    exchange_limit: 10
    generators:
      - {cost: 37, max_power: 4, min_power: 0, initial_power: 0, ramp_up: 1, ramp_down: 1}
    curtailment: &contract  # the same in all three microgrids
      share: 0.1
      price: [50, 30, 35.5, 41, 50, 65, 68, 75, 78, 76, 65, 85,
              87, 80, 70, 65, 65, 80, 80, 85, 89, 75, 65, 65]
    batteries:
      - {max_power: 0.5, min_energy: 1, max_energy: 2.5, initial_energy: 1,
         charge_efficiency: 0.95, discharge_efficiency: 0.95}
    # An assumption: the paper prints neither its wind forecast nor its turbine curve. A flat
    # 5.2 m/s on this curve gives 4.48 MWh a day, and the energy balance of its Table 4 implies 4.49.
    # Nothing else is fitted.
    wind: {capacity: 1.1, speed: 5.2, cut_in: 4, rated_speed: 14, cut_out: 25}

  - name: MG2  # seven scenarios of demand
    demand: [2.09, 2.01, 1.9, 1.7, 1.59, 1.77, 2.37, 3.09, 3.24, 3.42, 3.78, 3.78,
             4.15, 4.48, 4.56, 4.13, 3.8, 4.89, 6.28, 7.35, 6.64, 5.59, 4.5, 3.7]
    demand_sigma: 0.05
    exchange_limit: 10
    generators:
      - {cost: 40, max_power: 5, min_power: 0, initial_power: 0, ramp_up: 1.25, ramp_down: 1.25}
    curtailment: *contract

  - name: MG3  # seven scenarios of demand
    demand: [2.69, 2.52, 2.39, 2.22, 2.54, 3.21, 4.21, 5.64, 6.52, 7.19, 7.19, 6.52,
             7.19, 7.19, 6.87, 6.54, 5.52, 4.66, 4.21, 3.87, 3.52, 3.2, 3, 2.86]
    demand_sigma: 0.05
    exchange_limit: 10
    generators:
      - {cost: 35, max_power: 5.5, min_power: 0, initial_power: 0, ramp_up: 1.375, ramp_down: 1.375}
    curtailment: *contract
