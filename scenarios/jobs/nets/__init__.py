"""From a season of measured fog to nets for a village.

| Module | Its job |
|---|---|
| `reference` | Loads the weather, and makes the index of fog that the readings are compared with |
| `screening` | Leaves out the readings that are rain, or those of a dead gauge |
| `resource` | The long-term yield, its range, and a long series of days |
| `rose` | The catch by direction, and where the nets should face |
| `design` | The cheapest nets and tank for a dry year, and their cost |
| `plant` | The scenario of those nets |
| `nets` | Joins these steps |
"""
