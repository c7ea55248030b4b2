import { existsSync, writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { simulate } from '../../src/sim/index.ts'
import { timelinePage } from '../../src/sim/timeline/page.ts'
import { testDirectory } from '../support/database.ts'

const MARKUP = `</script></span>"><img src=x onerror="document.title = 1"><b>&amp;`
const STATEMENT = `insert into t select length('${MARKUP}')`

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((directory) => join(directory, 'chromium'))
  .find(existsSync)

test('the timeline works in a browser, and SQL in it stays text', async ({ skip }) => {
  if (executablePath === undefined) skip('chromium is not on the PATH')
  const scenario = {
    setup: (db) => db.exec('create table t (n int)'),
    hosts: { 'pay.example': () => new Response(MARKUP) },
    service: (db, { note }) => db.query('select $1::text as markup', [MARKUP]).then(() => note(MARKUP)),
    async client(db) {
      await fetch('https://pay.example/', { method: 'POST', body: MARKUP })
      await db.query(STATEMENT).catch(() => expect.fail(MARKUP))
    },
  }
  const path = join(testDirectory(), 'timeline.html')
  writeFileSync(path, timelinePage(await simulate(scenario, { only: ['powerLoss@1'] })))

  const { chromium } = await import('playwright-core')
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND'],
  })
  onTestFinished(() => browser.close())
  const page = await browser.newPage({ viewport: { width: 900, height: 700 } })
  const unexpected = []
  page.on('pageerror', (error) => unexpected.push(error.message))
  page.on('request', (request) => request.isNavigationRequest() || unexpected.push(request.url()))
  await page.goto(pathToFileURL(path).href)

  expect(await page.locator('.name').allTextContents()).toEqual(
    expect.arrayContaining(['client 0', 'service 0', 'pay.example', 'session actor 1', 'locks', 'storage', 'disk']),
  )
  expect(await page.locator('img').count()).toBe(0)
  expect(await page.locator('header > pre').textContent()).toContain(MARKUP)
  expect(await page.locator('main .statement.unwound').textContent()).toBe(STATEMENT)

  const boxOf = (selector) => page.locator(`main ${selector}`).first().boundingBox()
  const [session, transaction, statement] = await Promise.all(
    ['session', 'transaction', 'statement'].map((kind) => boxOf(`.${kind}.unwound`)),
  )
  for (const [outer, inner] of [
    [session, transaction],
    [transaction, statement],
  ]) {
    expect([inner.x > outer.x, inner.x + inner.width < outer.x + outer.width, inner.y > outer.y]).toEqual([
      true,
      true,
      true,
    ])
  }

  await page.locator('main').evaluate((main) => main.scrollTo(0, 0))
  await page.getByRole('button', { name: 'powerLoss@1' }).click()
  expect((await boxOf('.fault')).x).toBeLessThan(900)
  await page.locator('main .statement.unwound').hover({ position: { x: 20, y: 8 } })
  expect(await page.locator('footer').textContent()).toContain(`${STATEMENT}\nunwound: 57P02`)
  await page.getByLabel('zoom').fill('1')
  expect((await boxOf('.statement.unwound')).width).toBeCloseTo(statement.width * 2, 0)
  await page.locator('main .statement', { hasText: 'as markup' }).focus()
  expect(await page.locator('aside pre').textContent()).toContain(`read markup = '${MARKUP}'`)
  await page.locator('main .call').click({ position: { x: 30, y: 8 } })
  expect(await page.locator('aside pre').textContent()).toContain(`${MARKUP}\nanswer: 200\n${MARKUP}`)
  expect([await page.locator('img').count(), unexpected]).toEqual([0, []])
})
