// Compiled and run by `npm run test:package`, in a project that has installed the package.
import furlong = require('furlong')

furlong.open('data').then(async (db) => {
  const { rows } = await db.query<{ id: number }>('select id from note')
  const error: unknown = await db.query('insert into note values (1)').catch((thrown) => thrown)
  console.log(`rows ${rows[0].id.toFixed()}, error ${error instanceof furlong.SqlError && error.code}`)
  await db.close()
})
