-- Edits a file in Neovim, which talks to `oberon0 lsp`. Columns here count bytes from 0, so the
-- editor's own conversion from and to UTF-16 checks the server's.

local function expect(wanted, get)
  vim.wait(20000, function() return vim.deep_equal(get(), wanted) end, 10)
  assert(vim.deep_equal(get(), wanted), vim.inspect({ wanted = wanted, found = get() }))
end

local function diagnostics()
  return vim.tbl_map(function(it)
    return { it.lnum + 1, it.col, it.end_col, it.message }
  end, vim.diagnostic.get(0))
end

local function ask(method, line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local params = vim.lsp.util.make_position_params(0, 'utf-16')
  params.context = { includeDeclaration = true }
  local _, response = next(assert(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 20000)))
  assert(not (response.err or response.error), vim.inspect(response))
  return response.result
end

local function hover(line, column)
  local result = ask('hover', line, column)
  return result and result.contents.value
end

local function references(line, column)
  local items = vim.lsp.util.locations_to_items(ask('references', line, column), 'utf-16')
  return vim.tbl_map(function(it) return { it.lnum, it.col - 1 } end, items)
end

local function session()
  local lines = {
    'MODULE M;',
    '(* größe 😀 *) CONST size = 2 * 4;',
    'VAR x: INTEGER;',
    'BEGIN (* 😀€ *) x := size + y',
    'END M.',
  }
  local function column(line, text) return lines[line]:find(text, 1, true) - 1 end
  local declared, x, size, y = column(2, 'size'), column(4, 'x'), column(4, 'size'), column(4, 'y')
  local file = assert(io.open('M.ob', 'wb'))
  file:write(table.concat(lines, '\r\n'), '\r\n')
  file:close()

  if vim.lsp.config then
    dofile('settings.lua')
    vim.cmd('edit M.ob')
  else -- The manual's settings need Neovim 0.11.
    vim.cmd('edit M.ob')
    vim.lsp.buf_attach_client(0, vim.lsp.start_client({ cmd = { 'oberon0', 'lsp' } }))
  end
  assert(vim.bo.fileformat == 'dos')
  local undeclared = '`y` is not declared before this use'
  expect({ { 4, y, y + 1, undeclared } }, diagnostics)
  expect('CONST size = 8', function() return hover(4, size) end)
  expect('VAR x: INTEGER', function() return hover(4, x) end)
  expect({ { 2, declared }, { 4, size } }, function() return references(2, declared) end)

  vim.api.nvim_win_set_cursor(0, { 4, size })
  vim.lsp.buf.definition()
  expect({ 2, declared }, function() return vim.api.nvim_win_get_cursor(0) end)

  -- Half a declaration moves every later line, and does not parse.
  vim.cmd('normal! 3GOtwice = size *')
  expect({ { 4, 0, 3, 'expected an expression, found the keyword `VAR`' } }, diagnostics)
  assert(hover(2, declared) == nil and ask('definition', 4, size) == nil)

  vim.cmd('normal! 3GA 2;')
  expect({ { 5, y, y + 1, undeclared } }, diagnostics)
  expect('CONST twice = 16', function() return hover(3, 0) end)
  expect({ { 2, declared }, { 3, 8 }, { 5, size } }, function() return references(5, size) end)

  vim.cmd('normal! 5G$rx')
  expect({}, diagnostics)
end

local passed, why = xpcall(session, debug.traceback)
io.stdout:write(passed and 'passed' or why, '\n')
vim.cmd(passed and 'quitall!' or 'cquit')
