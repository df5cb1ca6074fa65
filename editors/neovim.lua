-- qgc for Neovim. Put this in your init.lua, and copy grammar/qg.vim to syntax/qg.vim for colours.
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.qg",
  callback = function(event)
    vim.bo[event.buf].filetype = "qg"
    vim.bo[event.buf].commentstring = "# %s"
    local config = { name = "qgc", cmd = { "qgc", "lsp" } }
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
