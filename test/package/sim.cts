// Compiled and run by `npm run test:package`, in a project that has installed the package.
import furlong = require('furlong')
import sim = require('furlong/sim')

let code = ''
const scenario: sim.Scenario<{ table: string }> = {
  setup: () => ({ table: 'note' }),
  client: (db, { state }) =>
    db.exec(`create table ${state.table} (id int)`).catch((error: unknown) => {
      if (error instanceof furlong.SqlError) code = error.code
    }),
}

sim.simulate(scenario, { only: ['crash@1'] }).then(({ ok, digest }) => {
  console.log(`ok ${ok}, error ${code}, digest ${digest}`)
})
